# README.md in this folder lists all the settings. `snakemake --config count=500` overrides one.

# A FASTA file, or a sample sheet.
sequences: config/sequences.fa

# Structures never to draw. Leave it empty for none.
exclude: config/known.db

# Distinct structures for each sequence.
count: 10000

seed: 1
