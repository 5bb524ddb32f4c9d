; The same proper name as ledger.asm, with another class.
        name    ledger
        class   readonly
        entry   opening
opening:
        dec     250
