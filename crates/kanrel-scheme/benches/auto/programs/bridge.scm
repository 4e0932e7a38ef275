;; People cross a bridge by night, at most two at a time and with the one torch.
;; A state is the torch's bank and the list of each person's. A person is a position in that list.

(defrel (oppositeo bank out)
  (conde ((== bank 'near) (== out 'far))
         ((== bank 'far) (== out 'near))))

;; A person leaves the torch's bank, and takes this long.
(defrel (walko person torch banks paces after time)
  (fresh (bank others pace later)
    (== banks `(,bank . ,others))
    (== paces `(,pace . ,later))
    (conde ((fresh (other)
              (== person 'z)
              (== bank torch)
              (oppositeo bank other)
              (== after `(,other . ,others))
              (== time pace)))
           ((fresh (p moved)
              (== person `(s ,p))
              (walko p torch others later moved time)
              (== after `(,bank . ,moved)))))))

(defrel (crosso move torch banks paces after time)
  (conde ((fresh (a) (== move `(one ,a)) (walko a torch banks paces after time)))
         ((fresh (a b between first second)
            (== move `(two ,a ,b))
            (walko a torch banks paces between first)
            (walko b torch between paces after second)
            (greatero b a #t)
            (maxo first second time)))))

(defrel (all-faro banks)
  (conde ((== banks '()))
         ((fresh (others) (== banks `(far . ,others)) (all-faro others)))))

(defrel (bridgeo moves torch banks paces total)
  (conde ((== moves '()) (all-faro banks) (== total 'z))
         ((fresh (move later after other time rest)
            (== moves `(,move . ,later))
            (crosso move torch banks paces after time)
            (oppositeo torch other)
            (bridgeo later other after paces rest)
            (addo time rest total)))))
