;; Two grammars. Each rule relates the tokens before a phrase to those after it.

;; Arithmetic with precedence. Its rules share prefixes, so a phrase is parsed many times over.
(defrel (sumo tree before after)
  (conde
    ((fresh (left right rest)
       (== `(+ ,left ,right) tree)
       (producto left before `(+ . ,rest))
       (sumo right rest after)))
    ((producto tree before after))))

(defrel (producto tree before after)
  (conde
    ((fresh (left right rest)
       (== `(* ,left ,right) tree)
       (atomo left before `(* . ,rest))
       (producto right rest after)))
    ((atomo tree before after))))

(defrel (atomo tree before after)
  (conde
    ((== `(,tree . ,after) before) (numbero tree))
    ((fresh (inside)
       (== `(open . ,inside) before)
       (sumo tree inside `(close . ,after))))))

(define (repeated count tokens end)
  (if (= count 0) end (append tokens (repeated (- count 1) tokens end))))

(define (formula terms) (repeated terms '(open 1 * open 2 + open 3 close close close +) '(4)))

;; English, in which each prepositional phrase can attach in many places.
(defrel (sentenceo tree before after)
  (fresh (subject verb object extras a b c)
    (== `(s ,subject ,verb ,object . ,extras) tree)
    (noun-phraseo subject before a)
    (wordo '(saw followed painted) verb a b)
    (noun-phraseo object b c)
    (extraso extras c after)))

(defrel (noun-phraseo tree before after)
  (fresh (article noun extras a b)
    (== `(np ,article ,noun . ,extras) tree)
    (wordo '(a the) article before a)
    (wordo '(child dog hill park telescope) noun a b)
    (extraso extras b after)))

(defrel (extraso trees before after)
  (conde
    ((== '() trees) (== before after))
    ((fresh (preposition phrase later a b)
       (== `((pp ,preposition ,phrase) . ,later) trees)
       (wordo '(in on with) preposition before a)
       (noun-phraseo phrase a b)
       (extraso later b after)))))

(defrel (wordo words word before after)
  (== `(,word . ,after) before)
  (amongo word words))

(defrel (amongo item items)
  (fresh (head tail)
    (== `(,head . ,tail) items)
    (conde
      ((== head item))
      ((amongo item tail)))))

(define (sentence phrases)
  (append '(the child saw a dog) (repeated phrases '(on the hill) '())))
