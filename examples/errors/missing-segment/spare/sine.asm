; sin(x, result), as x - x^3/6. The search rules do not look in this subfolder.
        entry   sin
sin:    save
        fld     ap↑0,*
        fmp     ap↑0,*
        fmp     ap↑0,*
        fdv     =-6.0
        fad     ap↑0,*
        fst     ap↑2,*
        return
