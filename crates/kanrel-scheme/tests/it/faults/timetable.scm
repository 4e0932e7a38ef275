;; A timetable: each talk gets one of its hours, and a speaker or a room has one talk at a time.

(defrel (membero item items)
  (fresh (first rest)
    (== `(,first . ,rest) items)
    (conde
      ((== first item))
      ((membero item rest)))))

(defrel (aparto talk others)
  (conde
    ((== others '()))
    ((fresh (speaker room hour other-speaker other-room other-hour rest)
       (== talk `(,speaker ,room ,hour))
       (== others `((,other-speaker ,other-room ,other-hour) . ,rest))
       (=/= `(,speaker ,hour) `(,other-speaker ,other-hour))
       (=/= `(,room ,hour) `(,other-room ,other-hour))
       (aparto talk rest)))))

(defrel (timetableo requests earlier timetable)
  (conde
    ((== requests '())
     (== timetable earlier))
    ((fresh (speaker room hours hour rest)
       (== requests `((talk ,speaker ,room ,hours) . ,rest))
       (symbolo speaker)
       (membero room '(hall attic cellar))
       (numbero hour)
       (aparto `(,speaker ,room ,hour) earlier)
       (membero hour hours)
       (timetableo rest `((,speaker ,room ,hour) . ,earlier) timetable)))))
