;; A left-recursive, tabled grammar of search filters.

(define filtero
  (tabled (in out tree)
    (conde
      ((fresh (middle rest left right)
         (filtero in middle left)
         (== middle `(or . ,rest))
         (clauseo rest out right)
         (== tree `(either ,left ,right))))
      ((clauseo in out tree)))))

(define clauseo
  (tabled (in out tree)
    (conde
      ((fresh (middle rest left right)
         (clauseo in middle left)
         (== middle `(and . ,rest))
         (testo rest out right)
         (== tree `(both ,left ,right))))
      ((testo in out tree)))))

(define patho
  (tabled (in out)
    (fresh (name)
      (conde
        ((== in `(,name . ,out)))
        ((patho in `(dot ,name . ,out))))
      (stringo name))))

(defrel (testo in out tree)
  (conde
    ((fresh (middle value)
       (patho in middle)
       (== middle `(is ,value . ,out))
       (numbero value)
       (== tree value)))
    ((fresh (rest inner)
       (== in `(not . ,rest))
       (testo rest out inner)
       (== tree `(not ,inner))))
    ((fresh (rest middle)
       (== in `(open . ,rest))
       (filtero rest middle tree)
       (== middle `(close . ,out))))))
