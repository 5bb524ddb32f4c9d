; The library's first version.
        class   readonly
        entry   pi
pi:     dec     3.14
