; One copy for all processes, and what is written stays in the file.
        class   data
        entry   total
total:  dec     0
