;; Checks, with disequalities, that a thread takes and gives back its locks properly.

(defrel (lackso lock held)
  (conde
    ((== held '()))
    ((fresh (first rest)
       (== held `(,first . ,rest))
       (=/= first lock)
       (lackso lock rest)))))

(defrel (removeo lock held left)
  (fresh (first rest)
    (== held `(,first . ,rest))
    (conde
      ((== first lock)
       (== left rest))
      ((fresh (others)
         (=/= first lock)
         (== left `(,first . ,others))
         (removeo lock rest others))))))

(defrel (safeo steps held)
  (conde
    ((== steps '())
     (== held '()))
    ((fresh (lock rest)
       (== steps `((take ,lock) . ,rest))
       (lackso lock held)
       (safeo rest `(,lock . ,held))))
    ((fresh (lock rest left)
       (== steps `((give ,lock) . ,rest))
       (removeo lock held left)
       (safeo rest left)))
    ((fresh (from to rest left)
       (== steps `((move ,from ,to) . ,rest))
       (=/= from to)
       (removeo from held left)
       (safeo rest held)))))
