;; Checks assignments against a tabled subtype relation.

(defrel (extendso child parent)
  (conde
    ((== child 'cat) (== parent 'pet))
    ((== child 'dog) (== parent 'pet))
    ((== child 'pet) (== parent 'animal))
    ((== child 'wolf) (== parent 'animal))))

(define inheritso
  (tabled (child ancestor)
    (conde
      ((== child ancestor))
      ((fresh (between)
         (inheritso child between)
         (extendso between ancestor))))))

(define subtypeo
  (tabled (small large)
    (conde
      ((symbolo small)
       (inheritso small large))
      ((fresh (item other)
         (== small `(list ,item))
         (== large `(list ,other))
         (subtypeo item other)))
      ((fresh (from to other-from other-to)
         (== small `(function ,from ,to))
         (== large `(function ,other-from ,other-to))
         (subtypeo other-from from)
         (subtypeo to other-to))))))

(defrel (assignableo assignments)
  (conde
    ((== assignments '()))
    ((fresh (value target rest)
       (== assignments `((assign ,value ,target) . ,rest))
       (subtypeo value target)
       (assignableo rest)))))
