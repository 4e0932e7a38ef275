;; Checks a document against a schema.

(defrel (fieldo name fields value)
  (fresh (key own rest)
    (== fields `((,key ,own) . ,rest))
    (conde
      ((== key name)
       (== own value))
      ((=/= key name)
       (fieldo name rest value)))))

(defrel (all-valido items schema)
  (conde
    ((== items '()))
    ((fresh (first rest)
       (== items `(,first . ,rest))
       (valido first schema)
       (all-valido rest schema)))))

(defrel (fields-valido fields wanted)
  (conde
    ((== wanted '()))
    ((fresh (name schema rest value)
       (== wanted `((,name ,schema) . ,rest))
       (fieldo name fields value)
       (valido value schema)
       (fields-valido fields rest)))))

(defrel (valido value schema)
  (conde
    ((== schema 'number)
     (numbero value))
    ((== schema 'text)
     (stringo value))
    ((== schema `(exactly ,value)))
    ((fresh (one other)
       (== schema `(either ,one ,other))
       (conde
         ((valido value one))
         ((valido value other)))))
    ((fresh (items each)
       (== schema `(array-of ,each))
       (== value `(array . ,items))
       (all-valido items each)))
    ((fresh (fields wanted)
       (== schema `(record . ,wanted))
       (== value `(object . ,fields))
       (fields-valido fields wanted)))))
