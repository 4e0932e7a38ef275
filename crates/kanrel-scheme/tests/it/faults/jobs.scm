;; Start times, over finite domains, for jobs that run one after another within their windows.

(defrel (jobso jobs free starts)
  (conde
    ((== jobs '())
     (== starts '()))
    ((fresh (length earliest latest rest start end later)
       (== jobs `((job ,length ,earliest ,latest) . ,rest))
       (== starts `(,start . ,later))
       (infd start end (range 0 24))
       (<=fd free start)
       (<=fd earliest start)
       (plusfd start length end)
       (<=fd end latest)
       (jobso rest end later)))))
