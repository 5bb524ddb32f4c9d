; A calculator that follows Collatz's rule for 1 to 300. It picks its steps with XEC and XED, and its states with
; computed transfers.
        entry   main
        temp    left, steps, start, n
main:   save
        lda     rounds
        sta     sp↑left
round:  stz     sp↑steps
        lda     300,dl
        sta     sp↑start
number: lda     sp↑start
next:   sta     sp↑n
        ldq     sp↑n
        anq     1,dl
        qls     1
        xed     rule,ql
        xec     count
        ldx2    0,du
        cmpa    1,dl
        xec     unless
        tra     states,2*
more:   ldx2    1,du
        tra     states,2
done:   lca     1,dl
        asa     sp↑start
        tnz     number
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑steps)
        call    <sup>↑[newline]()
        return
rounds: dec     600
count:  aos     sp↑steps
unless: tnz     more
states: arg     done
        tra     next
        even
rule:   ars     1
        nop
        xed     triple
        ada     1,dl
triple: als     1
        ada     sp↑n
