; root(n, result): the whole part of n's square root. The first k odd numbers add up to k squared.
        entry   root
        temp    odd
root:   save
        stz     ap↑2,*                  ; the second argument
        lda     1,dl
        sta     sp↑odd
        lda     ap↑0,*                  ; the first argument
next:   sba     sp↑odd
        tmi     done
        aos     ap↑2,*
        aos     sp↑odd
        aos     sp↑odd
        tra     next
done:   return
