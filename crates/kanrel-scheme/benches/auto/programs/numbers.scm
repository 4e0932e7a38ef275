;; Peano numbers and truth values, for the puzzles.

(define (peano n) (if (= n 0) 'z (list 's (peano (- n 1)))))

(defrel (addo a b out)
  (conde ((== a 'z) (== b out))
         ((fresh (p r) (== a `(s ,p)) (addo p b r) (== out `(s ,r))))))

;; What is left of `a` without `b`, or zero.
(defrel (lesso a b out)
  (conde ((== b 'z) (== a out))
         ((fresh (q) (== b `(s ,q)) (== a 'z) (== out 'z)))
         ((fresh (p q) (== b `(s ,q)) (== a `(s ,p)) (lesso p q out)))))

(defrel (greatero a b out)
  (conde ((== a 'z) (== out #f))
         ((fresh (p) (== a `(s ,p)) (== b 'z) (== out #t)))
         ((fresh (p q) (== a `(s ,p)) (== b `(s ,q)) (greatero p q out)))))

(defrel (maxo a b out)
  (fresh (greater)
    (greatero a b greater)
    (conde ((== greater #t) (== out a))
           ((== greater #f) (== out b)))))

(defrel (sameo a b out)
  (conde ((== a b) (== out #t))
         ((=/= a b) (== out #f))))
