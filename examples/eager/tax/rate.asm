        class   readonly
        dec     5
