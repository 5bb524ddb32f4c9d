; Works out 500! in digits of 35 bits, and adds up its decimal digits: multiply, divide and shifts across AQ.
        entry   main
        temp    left, n, total, used, carry(2), digits(120)
main:   save
        lda     rounds
        sta     sp↑left
round:  lda     1,dl
        sta     sp↑digits
        sta     sp↑n
        ldx3    1,du
        stx3    sp↑used
factor: aos     sp↑n
        stz     sp↑carry
        stz     sp↑carry+1
        ldx2    0,du
times:  ldq     sp↑digits,2
        mpy     sp↑n
        adaq    sp↑carry
        lls     1
        qrl     1
        stq     sp↑digits,2
        sta     sp↑carry+1
        adlx2   1,du
        cmpx2   sp↑used
        tnc     times
        szn     sp↑carry+1
        tze     fits
        sta     sp↑digits,2
        adlx2   1,du
        stx2    sp↑used
fits:   lda     sp↑n
        cmpa    500,dl
        tnz     factor

        stz     sp↑total
digit:  ldx2    sp↑used
        lda     0,dl
divide: ldq     sp↑digits-1,2           ; A holds the remainder so far
        qls     1
        dvf     10,dl
        sta     sp↑digits-1,2
        llr     36
        sblx2   1,du
        tnz     divide
        asa     sp↑total
        ldx2    sp↑used
        szn     sp↑digits-1,2
        tnz     digit
        sblx2   1,du
        stx2    sp↑used
        tnz     digit
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑total)
        call    <sup>↑[newline]()
        return
rounds: dec     300
