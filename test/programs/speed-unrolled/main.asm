; A hash function unrolled into 80,000 instructions, each of which runs too seldom to be worth compiling.
        entry   main
        temp    left, hash, state(8)

mix:    macro   k
        adla    sp↑state+(k)-(k)/8*8
        alr     (k)-(k)/31*31+1
        era     (k)*13,dl
        tmi     *+2
        sblq    (k)*7,du
        llr     11
        ersq    sp↑state+(k)/3-(k)/24*8
        eax2    (k),al
        anx2    7,du
        sta     sp↑state,2
        endm
mix5:   macro   k
        mix     k+0
        mix     k+1
        mix     k+2
        mix     k+3
        mix     k+4
        endm
mix20:  macro   k
        mix5    k+0
        mix5    k+5
        mix5    k+10
        mix5    k+15
        endm
mix100: macro   k
        mix20   k+0
        mix20   k+20
        mix20   k+40
        mix20   k+60
        mix20   k+80
        endm
mix400: macro   k
        mix100  k+0
        mix100  k+100
        mix100  k+200
        mix100  k+300
        endm
mix2000: macro   k
        mix400  k+0
        mix400  k+400
        mix400  k+800
        mix400  k+1200
        mix400  k+1600
        endm

main:   save
        lda     rounds
        sta     sp↑left
round:  ldx2    7,du
clear:  stz     sp↑state,2
        sblx2   1,du
        tpl     clear
        lda     1,dl
        ldq     2,dl
        mix2000 0
        mix2000 2000
        mix2000 4000
        mix2000 6000
        arl     1
        sta     sp↑hash
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑hash)
        call    <sup>↑[newline]()
        return
rounds: dec     1000
