        class   data
        bss     256
