; Its second, in which pi is better and has moved.
        class   readonly
        entry   e, pi
e:      dec     2.71828
pi:     dec     3.14159
