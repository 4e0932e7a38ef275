;; Latin squares: every disequality first, then a value for each cell.

(defrel (latin-squareo symbols rows)
  (fresh (columns)
    (as-longo symbols rows)
    (eacho (lambda (row) (as-longo symbols row)) rows)
    (as-longo symbols columns)
    (transposeo rows columns)
    (eacho distincto rows)
    (eacho distincto columns)
    (eacho (lambda (row) (eacho (lambda (cell) (amongo cell symbols)) row)) rows)))

(defrel (eacho property items)
  (conde
    ((== '() items))
    ((fresh (item rest)
       (== `(,item . ,rest) items)
       (property item)
       (eacho property rest)))))

(defrel (as-longo xs ys)
  (conde
    ((== '() xs) (== '() ys))
    ((fresh (x y more-xs more-ys)
       (== `(,x . ,more-xs) xs)
       (== `(,y . ,more-ys) ys)
       (as-longo more-xs more-ys)))))

(defrel (transposeo rows columns)
  (conde
    ((== '() rows) (eacho (lambda (column) (== '() column)) columns))
    ((fresh (row lower tails)
       (== `(,row . ,lower) rows)
       (heads-and-tailso columns row tails)
       (transposeo lower tails)))))

(defrel (heads-and-tailso lists heads tails)
  (conde
    ((== '() lists) (== '() heads) (== '() tails))
    ((fresh (head tail more-lists more-heads more-tails)
       (== `((,head . ,tail) . ,more-lists) lists)
       (== `(,head . ,more-heads) heads)
       (== `(,tail . ,more-tails) tails)
       (heads-and-tailso more-lists more-heads more-tails)))))

(defrel (distincto items)
  (conde
    ((== '() items))
    ((fresh (item rest)
       (== `(,item . ,rest) items)
       (eacho (lambda (other) (=/= item other)) rest)
       (distincto rest)))))

(defrel (amongo item items)
  (fresh (head tail)
    (== `(,head . ,tail) items)
    (conde
      ((== head item))
      ((amongo item tail)))))
