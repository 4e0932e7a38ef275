;; A row of different digits, over finite domains, with clues about them.

(defrel (digitso cells)
  (conde
    ((== cells '()))
    ((fresh (cell rest)
       (== cells `(,cell . ,rest))
       (infd cell (range 1 5))
       (digitso rest)))))

(defrel (cello name row cell)
  (fresh (a b c d)
    (== row `(,a ,b ,c ,d))
    (conde
      ((== name 'a) (== cell a))
      ((== name 'b) (== cell b))
      ((== name 'c) (== cell c))
      ((== name 'd) (== cell d)))))

(defrel (clueso clues row)
  (conde
    ((== clues '()))
    ((fresh (clue rest one other x y total)
       (== clues `(,clue . ,rest))
       (conde
         ((== clue `(sum ,one ,other ,total))
          (cello one row x)
          (cello other row y)
          (plusfd x y total))
         ((== clue `(less ,one ,other))
          (cello one row x)
          (cello other row y)
          (<fd x y)))
       (clueso rest row)))))

(defrel (puzzleo clues row)
  (fresh (a b c d)
    (== row `(,a ,b ,c ,d))
    (digitso row)
    (distinctfd row)
    (clueso clues row)))
