;; Insertion sort of unary numbers. Run backwards, it lists permutations.

(defrel (sorto items sorted)
  (conde
    ((== '() items) (== '() sorted))
    ((fresh (item rest others)
       (== `(,item . ,rest) items)
       (inserto item others sorted)
       (sorto rest others)))))

(defrel (inserto item sorted longer)
  (conde
    ((== '() sorted) (== `(,item) longer))
    ((fresh (head tail rest)
       (== `(,head . ,tail) sorted)
       (conde
         ((== `(,item . ,sorted) longer) (at-mosto item head))
         ((== `(,head . ,rest) longer) (inserto item tail rest) (at-mosto `(s ,head) item)))))))

(defrel (at-mosto small large)
  (conde
    ((== 'z small))
    ((fresh (a b)
       (== `(s ,a) small)
       (== `(s ,b) large)
       (at-mosto a b)))))

(define (unary n) (if (= n 0) 'z (list 's (unary (- n 1)))))

(define (ascending count) (map unary (iota count)))
