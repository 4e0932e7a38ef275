;; Insertion sort, of numbers in unary.

(defrel (at-mosto a b)
  (conde
    ((== a 'z))
    ((fresh (less-a less-b)
       (== a `(s ,less-a))
       (== b `(s ,less-b))
       (at-mosto less-a less-b)))))

(defrel (inserto item sorted out)
  (conde
    ((== sorted '())
     (== out `(,item)))
    ((fresh (first rest)
       (== sorted `(,first . ,rest))
       (at-mosto item first)
       (== out `(,item ,first . ,rest))))
    ((fresh (first rest later)
       (== sorted `(,first . ,rest))
       (at-mosto `(s ,first) item)
       (== out `(,first . ,later))
       (inserto item rest later)))))

(defrel (sorto items sorted)
  (conde
    ((== items '())
     (== sorted '()))
    ((fresh (first rest partly)
       (== items `(,first . ,rest))
       (sorto rest partly)
       (inserto first partly sorted)))))
