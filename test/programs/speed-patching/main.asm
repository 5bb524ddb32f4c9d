; Insertion sort as it was written before index registers: the inner loop rewrites its own addresses.
        class   impure
        entry   main
        temp    left, seed, median
main:   save
        lda     rounds
        sta     sp↑left
round:  ldq     1,dl
        eaa     list
        stca    put,0o70
fill:   mpy     1021,dl
        anq     0o177777,dl
put:    stq     0
        lda     1,du
        asa     put
        ldx1    put
        cmpx1   list+200,du
        tnz     fill

        eax1    list+1
outer:  stx1    take
        stx1    hole
        eax2    -1,1
        stx2    look
take:   ldq     0
        stq     item
look:   lda     0
        cmpa    item
        tmi     place
hole:   sta     0
        lca     1,du
        asa     look
        asa     hole
        tra     look
item:   bss     1
place:  ldx2    hole
        stx2    drop
drop:   stq     0
        adlx1   1,du
        cmpx1   list+200,du
        tnz     outer
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        lda     list+100
        sta     sp↑median
        call    <sup>↑[print_dec](sp↑median)
        call    <sup>↑[newline]()
        return
rounds: dec     2500
        dec     -1                      ; stops the inner loop
list:   bss     200
