; Throws 500,000 balls into the bins of two tables of 131,072 words, and counts the bins left empty: random stores.
        entry   main
        temp    left, balls, seed, empty, name(8), p(2), q(2)
main:   save
        call    <sup>↑[create_temp](sp↑name, sp↑p)
        call    <sup>↑[set_length]((sp↑p,*), =131072)
        call    <sup>↑[create_temp](sp↑name, sp↑q)
        call    <sup>↑[set_length]((sp↑q,*), =131072)
        eapap   sp↑p,*
        eapbp   sp↑q,*
        lda     rounds
        sta     sp↑left
round:  ldx2    131071,du
clear:  stz     ap↑0,2
        stz     bp↑0,2
        sblx2   1,du
        tpl     clear
        lda     250000,dl
        sta     sp↑balls
        stz     sp↑seed
throw:  ldq     sp↑seed
        mpy     =30517578125
        adlq    =7261067085
        stq     sp↑seed
        qrl     1
        aos     ap↑0,qu
        arl     9
        ana     131071,dl
        aos     bp↑0,al
        lca     1,dl
        asa     sp↑balls
        tnz     throw
        stz     sp↑empty
        ldx2    131071,du
count:  lda     ap↑0,2
        ora     bp↑0,2
        tnz     full
        aos     sp↑empty
full:   sblx2   1,du
        tpl     count
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑empty)
        call    <sup>↑[newline]()
        return
rounds: dec     30
