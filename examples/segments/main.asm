; Segments that a program makes, grows, shrinks and lets go.
        entry   main
        temp    notes(2), scratch(2), scratch_name(8), word
main:   save
        call    <sup>↑[create](="notes", sp↑notes)      ; the pair receives an ITS pointer
        tsx1    size
        ldx2    99999,du
        lda     7,dl
        sta     sp↑notes,*2             ; it grows to reach the word, at the cost of one page
        tsx1    size

        call    <sup>↑[set_length]((sp↑notes,*), =10)
        tsx1    size
        lda     42,dl
        sta     sp↑notes,*

        call    <sup>↑[release]((sp↑notes,*))           ; its descriptor index is free again
        call    <sup>↑[create_temp](sp↑scratch_name, sp↑scratch)        ; gone when the process ends
        stz     sp↑scratch,*

        call    <sup>↑[print](="notes still holds ")
        call    <sup>↑[print_dec](<notes>↑0)            ; a link finds the file by its name
        call    <sup>↑[newline]()
        return

size:   call    <sup>↑[length]((sp↑notes,*), sp↑word)
        call    <sup>↑[print_dec](sp↑word)
        call    <sup>↑[print](=" words\n")
        tra     0,1
