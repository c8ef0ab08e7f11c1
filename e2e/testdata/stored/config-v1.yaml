version: 1
min-length: 4

digest:
  enzyme: [after-d]
  columns: [sequence]

index:
  build:
    min-length: 5

enzymes:
  - name: after-d
    rules: ["(D,)"]
    exceptions: ["(D,)(E)"]
