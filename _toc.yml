format: jb-book
root: book/en/intro
chapters:
  - file: book/en/life-tables
  - file: book/en/census
  - file: book/en/fertility
  - file: book/en/users
  - file: book/en/deaths
  - file: book/en/reconstruction
