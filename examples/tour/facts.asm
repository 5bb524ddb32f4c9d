; A segment that holds no code. Others find the word by its name.
        class   readonly
        entry   year
year:   dec     1965
