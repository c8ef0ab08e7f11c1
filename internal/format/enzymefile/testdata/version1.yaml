# A file of format version 1. It must open in every later release.
version: 1
enzymes:
  - name: his-c
    rules:
      - (H,) # a comment on a rule
    exceptions:
      - (H,)(P)
  - name: Furin like
    rules: (R)()(K or R)(R,)
