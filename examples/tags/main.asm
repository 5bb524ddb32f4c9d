; Address modification: index registers, indirect words, tallies and characters.
        class   impure                  ; tally words change as they are used
        entry   main
        temp    word
main:   save
        ldx2    1,du
        lda     row0,2                  ; R: the address plus X2
        tsx1    show
        lda     rows,2*                 ; RI: add X2, then go indirect: the start of row 1
        tsx1    show
        lda     rows,*2                 ; IR: go indirect, then add X2: word 1 of row 0
        tsx1    show

        lda     0,dl
sum:    ada     walk,id                 ; IT: use the tally word's address, then step it
        ttf     sum                     ; until its tally runs out
        tsx1    show

copy:   lda     from,sc                 ; one 9-bit character at a time
        sba     32,dl                   ; to capitals
        sta     to,sc
        ttf     copy
        call    <sup>↑[print](name)
        call    <sup>↑[newline]()
        return

show:   sta     sp↑word
        call    <sup>↑[print_dec](sp↑word)
        call    <sup>↑[newline]()
        tra     0,1

rows:   arg     row0
        arg     row1
row0:   dec     10, 11, 12
row1:   dec     20, 21, 22
walk:   tally   row0, 6
name:   str     "multics"
from:   tally   name, 7, 0o41           ; 0o40 picks 9 bits; character 0 is the count, so start at 1
to:     tally   name, 7, 0o41
