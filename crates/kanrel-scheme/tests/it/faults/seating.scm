;; Seats guests at two tables, with disequalities for those who must be apart.

(defrel (tableo table)
  (conde ((== table 'window)) ((== table 'door))))

(defrel (seato guest plan table)
  (fresh (name own rest)
    (== plan `((,name ,own) . ,rest))
    (conde
      ((== name guest)
       (== own table))
      ((=/= name guest)
       (seato guest rest table)))))

(defrel (wisheso wishes plan)
  (conde
    ((== wishes '()))
    ((fresh (wish rest one other here there)
       (== wishes `(,wish . ,rest))
       (conde
         ((== wish `(apart ,one ,other))
          (=/= here there))
         ((== wish `(together ,one ,other))
          (== here there)))
       (seato one plan here)
       (seato other plan there)
       (wisheso rest plan)))))

(defrel (plano guests plan)
  (conde
    ((== guests '())
     (== plan '()))
    ((fresh (guest rest table later)
       (== guests `(,guest . ,rest))
       (== plan `((,guest ,table) . ,later))
       (plano rest later)))))

(defrel (seatedo plan)
  (conde
    ((== plan '()))
    ((fresh (guest table rest)
       (== plan `((,guest ,table) . ,rest))
       (tableo table)
       (seatedo rest)))))

(defrel (seatingo guests wishes plan)
  (plano guests plan)
  (wisheso wishes plan)
  (seatedo plan))
