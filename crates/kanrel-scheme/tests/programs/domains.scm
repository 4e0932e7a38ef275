(test "range includes both ends" (list (range 2 5) (range 1 1) (range 1 0)) '((2 3 4 5) (1) ()))

(test "answers are labelled"
  (run* (x y) (infd x y (range 0 3)) (plusfd x y 4) (<=fd x y))
  '((1 3) (2 2)))

(test "domains may come last, and be any list"
  (run* (q) (fresh (x) (timesfd x x q) (=/=fd q 9) (infd x '(5 3 2)) (infd q (range 0 100))))
  '(4 25))

(test "a range in place is not spelt out"
  (run* (q) (infd q (range 0 1000000000000)) (timesfd q q 1000000000000000000))
  '(1000000000))

(test "a range can end at a variable that has a value"
  (run* (q) (fresh (n) (== n 2) (infd q (range 1 n))))
  '(1 2))

(test "hidden variables repeat no answer"
  (run* (q) (fresh (x) (infd q x (range 1 3)) (<fd q x) (=fd q 1)))
  '(1))

(test "hidden variables must have values"
  (run* (q) (fresh (x y z) (infd x y z '(1 2)) (=/= x y) (=/= y z) (=/= x z)))
  '())

(test "a member of a domain is a number"
  (run* (q) (infd q (range 1 2)) (conde ((symbolo q)) ((== q 1.5)) ((numbero q) (absento 1 q))))
  '(2))

(test "lazy goals wake when a variable is labelled"
  (run* (q) (fresh (x y) (infd x '(7)) (minusfd x 2 y) (freezeo y (== q (list y)))))
  '((5)))

(test "labelling on request"
  (run* (q) (onceo (fresh () (infd q (range 4 9)) (labelfd q))))
  '(4))

(define (columno carry-in a b digit carry-out)
  (fresh (both sum tens)
    (infd carry-out '(0 1))
    (plusfd a b both) (plusfd both carry-in sum)
    (timesfd 10 carry-out tens) (plusfd tens digit sum)))

(test "SEND + MORE = MONEY"
  (run* (s e n d m o r y)
    (fresh (c1 c2 c3)
      (distinctfd (list s e n d m o r y))
      (infd s m (range 1 9))
      (infd e n d o r y (range 0 9))
      (columno 0 d e y c1) (columno c1 n r e c2) (columno c2 e o n c3) (columno c3 s m o m)))
  '((9 5 6 7 1 0 8 2)))

(define (queenso count rows)
  (let place ((left count) (placed '()))
    (if (zero? left)
        (fresh () (== rows placed) (distinctfd rows))
        (fresh (row)
          (infd row (range 1 count))
          (let avoid ((others placed) (distance 1))
            (if (null? others)
                (place (- left 1) (cons row placed))
                (fresh (up down)
                  (plusfd row distance up) (minusfd row distance down)
                  (=/=fd up (car others)) (=/=fd down (car others))
                  (avoid (cdr others) (+ distance 1)))))))))

(test "8 queens" (length (run* (rows) (queenso 8 rows))) 92)
