;; Long deterministic work on lists: no clause but one ever fits.

(defrel (joino front back whole)
  (conde
    ((== '() front) (== back whole))
    ((fresh (head tail rest)
       (== `(,head . ,tail) front)
       (== `(,head . ,rest) whole)
       (joino tail back rest)))))

(defrel (naive-reverseo items reversed)
  (conde
    ((== '() items) (== '() reversed))
    ((fresh (head tail front)
       (== `(,head . ,tail) items)
       (naive-reverseo tail front)
       (joino front `(,head) reversed)))))

;; Deals a deck into two piles and stacks them, once for each of `rounds`.
(defrel (shuffleo rounds deck shuffled)
  (conde
    ((== '() rounds) (== deck shuffled))
    ((fresh (round later left right stacked)
       (== `(,round . ,later) rounds)
       (dealo deck left right)
       (joino left right stacked)
       (shuffleo later stacked shuffled)))))

(defrel (dealo deck left right)
  (conde
    ((== '() deck) (== '() left) (== '() right))
    ((fresh (card rest others)
       (== `(,card . ,rest) deck)
       (== `(,card . ,others) left)
       (dealo rest right others)))))
