; The first version of the library.
        class   readonly
        entry   pi
pi:     dec     3.14
