format: jb-book
root: intro
parts:
  - caption: الفصول
    chapters:
      - file: start
      - file: life-tables
      - file: census
      - file: fertility
      - file: users
      - file: deaths
      - file: reconstruction
      - file: report
  - caption: الملاحق
    chapters:
      - file: instructors
      - file: ledger
      - file: glossary
      - file: bibliography
      - file: data
      - file: reference
