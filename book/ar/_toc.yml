format: jb-book
root: intro
chapters:
  - file: life-tables
  - file: reconstruction
