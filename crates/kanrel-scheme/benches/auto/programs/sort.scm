;; Selection sort.

(defrel (ordero a b small large)
  (conde ((== small a) (== large b) (greatero a b #f))
         ((== small b) (== large a) (greatero a b #t))))

(defrel (smallesto l least others)
  (conde ((== l `(,least)) (== others '()))
         ((fresh (h t next rest large)
            (== l `(,h . ,t))
            (== others `(,large . ,rest))
            (smallesto t next rest)
            (ordero h next least large)))))

(defrel (sorto l out)
  (conde ((== l '()) (== out '()))
         ((fresh (least others rest)
            (== out `(,least . ,rest))
            (smallesto l least others)
            (sorto others rest)))))
