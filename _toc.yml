format: jb-book
root: book/en/intro
parts:
  - caption: Chapters
    chapters:
      - file: book/en/start
      - file: book/en/life-tables
      - file: book/en/census
      - file: book/en/fertility
      - file: book/en/users
      - file: book/en/deaths
      - file: book/en/reconstruction
      - file: book/en/report
  - caption: Appendices
    chapters:
      - file: book/en/instructors
      - file: book/en/ledger
      - file: book/en/glossary
      - file: book/en/bibliography
      - file: book/en/data
      - file: book/en/reference
