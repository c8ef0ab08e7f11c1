min-length: 4

digest:
  enzyme: [after-d]
  columns: [sequence]

enzymes:
  - name: after-d
    rules: ["(D,)"]
    exceptions: ["(D,)(E)"]
