; One segment of each class. A daughter changes what she can, and her parent looks at the result.
        entry   main                    ; with no class given, this is a pure procedure
        temp    id, count
main:   save
        call    <sup>↑[fork](sp↑id, daughter)
        call    <sup>↑[join](sp↑id)

        call    <sup>↑[print](="data is shared: ")
        call    <sup>↑[print_dec](<ledger data>↑[total])
        call    <tally>↑[bump](sp↑count)
        call    <sup>↑[print](="\nan impure procedure is each process's own: ")
        call    <sup>↑[print_dec](sp↑count)
        call    <sup>↑[newline]()
        return

daughter:
        save
        call    <tally>↑[bump](sp↑count)
        lda     <ledger readonly>↑[opening]     ; the class picks between two segments named ledger
        asa     <ledger data>↑[total]
        sta     <audit>↑0                       ; she could not read this back
        return
