        class   readonly
        entry   table
        bss     100                     ; main need not know where the table starts
table:  dec     2, 3, 5, 7, 11
