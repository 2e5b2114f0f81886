format: jb-book
root: intro
chapters:
  - file: life-tables
  - file: census
  - file: fertility
  - file: users
  - file: deaths
  - file: reconstruction
