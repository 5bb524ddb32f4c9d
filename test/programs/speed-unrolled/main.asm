; A hash function unrolled into 80,000 instructions, each of which runs too seldom to be worth compiling.
        entry   main
        temp    left, hash, state(8)

mix:    macro   from, to, turn
        adla    sp↑state+from
        alr     turn
        era     turn*13,dl
        tmi     *+2
        sblq    turn*7,du
        llr     11
        ersq    sp↑state+to
        eax2    turn,al
        anx2    7,du
        sta     sp↑state,2
        endm
mix5:   macro
        mix     0, 3, 7
        mix     5, 1, 12
        mix     2, 6, 17
        mix     7, 4, 22
        mix     4, 0, 29
        endm
mix20:  macro
        mix5
        mix5
        mix5
        mix5
        endm
mix100: macro
        mix20
        mix20
        mix20
        mix20
        mix20
        endm
mix400: macro
        mix100
        mix100
        mix100
        mix100
        endm
mix2000: macro
        mix400
        mix400
        mix400
        mix400
        mix400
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
        mix2000
        mix2000
        mix2000
        mix2000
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
