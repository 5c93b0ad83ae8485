;;; SUBTYPEP, by witnesses.
;;;
;;; The bounds, members, classes and shapes that two types mention cut all objects into finitely
;;; many regions, within each of which neither type can tell one object from another. One type is
;;; inside another unless the witness of some region is of the first and not of the second.

;;; A witness that is no particular object. Its PARTS depend on its KIND: for CLASS a class, for
;;; CONS and COMPLEX witnesses, and for ARRAY a storage, whether it is simple, and dimensions.
(%defrecord %specimen %specimen kind parts)

(defun subtypep (type other &optional environment)
  "Tells whether one type is inside another, and whether that is certain."
  (declare (ignore environment))
  (let ((a (%parse-type type)) (b (%parse-type other)) (is-certain t))
    (cond ((and (eq (car a) 'class) (eq (car b) 'class)) (values (%subclass-p (cadr a) (cadr b)) t))
          ((eq type other) (values t t))
          (t (dolist (witness (%witnesses (list a b)) (values is-certain is-certain))
               (case (%verdict witness `(and ,a (not ,b)))
                 ((t) (return (values nil t)))
                 (:maybe (setq is-certain (equal a b)))))))))

(defun %verdict (witness type)
  "Gives T, NIL or :MAYBE, for whether a witness is of a parsed type."
  (case (car type)
    (and (let ((verdict t))
           (dolist (part (cdr type) verdict)
             (case (%verdict witness part) ((nil) (return nil)) (:maybe (setq verdict :maybe))))))
    (or (let ((verdict nil))
          (dolist (part (cdr type) verdict)
            (case (%verdict witness part) ((t) (return t)) (:maybe (setq verdict :maybe))))))
    (not (case (%verdict witness (cadr type)) ((t) nil) ((nil) t) (t :maybe)))
    ((satisfies unknown) :maybe)
    (t (cond ((%specimen-p witness) (%specimen-verdict (%specimen-kind witness) (%specimen-parts witness) type))
             ((consp witness)
              (if (eq (car type) 'cons)
                  (%specimen-verdict 'cons (list (car witness) (cdr witness)) type)
                  (%is-of witness type)))
             (t (%is-of witness type))))))

(defun %specimen-verdict (kind parts type)
  (cond ((eq kind (car type))
         (case kind
           (class (%subclass-p (car parts) (cadr type)))
           (array (apply #'%array-fits type parts))
           (complex (%verdict (car parts) (cadr type)))
           (cons (let ((first (%verdict (car parts) (cadr type))))
                   (and first (let ((rest (%verdict (cadr parts) (third type)))) (if (eq rest t) first rest)))))
           (t t)))
        ((eq kind 'keyword) (%specimen-verdict 'class (list (find-class 'symbol)) type))))

(defun %leaves (types &optional found)
  "Adds the parts of some parsed types that are not made of others."
  (dolist (type types found)
    (setq found (if (member (car type) '(and or not)) (%leaves (cdr type) found) (cons type found)))))

(defun %witnesses (types)
  (let (objects bounds conses complexes arrays classes)
    (dolist (leaf (%leaves types))
      (case (car leaf)
        (member (setq objects (append (cdr leaf) objects)))
        (range (dolist (bound (cddr leaf))
                 (unless (eq bound '*) (push (if (consp bound) (car bound) bound) bounds))))
        (cons (push leaf conses))
        (complex (push (cadr leaf) complexes))
        (array (push (fourth leaf) arrays))
        (class (push (cadr leaf) classes))))
    (append objects
            (%class-witnesses classes)
            (%real-witnesses (append bounds (remove-if-not #'realp objects)))
            (and arrays (%array-witnesses arrays))
            (and complexes (mapcan (lambda (part) (and (realp part) (list (%make-specimen 'complex (list part)))))
                                   (%witnesses complexes)))
            (and conses (%cons-witnesses conses)))))

(defun %class-witnesses (classes)
  "Classes are disjoint unless they have a common subclass, so each known subclass has a witness."
  (let ((all (mapcar #'find-class '(t standard-generic-function))))
    (when (find-if (lambda (class) (%subclass-p class (find-class 'standard-object))) classes)
      ;; The standard conditions with two parents may not have been loaded.
      (mapc #'find-class '(simple-error simple-warning simple-type-error reader-error)))
    (labels ((add (class)
               (unless (member class all)
                 (push class all)
                 (mapc #'add (%class-get class :subclasses)))))
      (mapc #'add classes))
    (cons (%make-specimen 'keyword nil) (mapcar (lambda (class) (%make-specimen 'class (list class))) all))))

(defun %real-witnesses (bounds)
  "Gives the numbers of each kind that are at, or next to, each bound."
  (let* ((bounds (remove-duplicates (mapcar #'rational bounds)))
         (step (/ (1+ (* 2 (expt (reduce #'max bounds :key #'denominator :initial-value 1) 2)))))
         (found (list 0 1/2 0f0 -0f0 0d0 -0d0)))
    (dolist (bound bounds found)
      (setq found (append (list bound (- bound step) (+ bound step) (1- (ceiling bound)) (1+ (floor bound)))
                          (%floats-near bound least-positive-single-float most-positive-single-float)
                          (%floats-near bound least-positive-double-float most-positive-double-float)
                          found)))))

(defun %floats-near (bound least most)
  (let* ((low (rational least))
         (high (rational most))
         (nearest (float (max low (min high (abs bound))) most)))
    (multiple-value-bind (significand exponent) (integer-decode-float nearest)
      (mapcan (lambda (offset)
                (let ((float (float (max low (min high (* (+ significand offset) (expt 2 exponent)))) most)))
                  (list float (- float))))
              '(-1 -1/2 0 1)))))

(defun %array-witnesses (patterns)
  "A dimension of * stands for any size that is not mentioned, and the longest shape for any other rank."
  (let* ((patterns (remove '* patterns))
         (shapes (list (make-list (1+ (reduce #'max patterns :key #'length :initial-value 0)) :initial-element '*))))
    (dolist (pattern patterns)
      (dolist (shape (cons (mapcar (constantly '*) pattern) shapes))
        (when (= (length shape) (length pattern))
          (pushnew (mapcar (lambda (a b) (if (eq a '*) b a)) pattern shape) shapes :test #'equal))))
    (loop for shape in shapes
          nconc (loop for storage in '(:general :characters :bytes :bits :nothing)
                      collect (%make-specimen 'array (list storage t shape))
                      collect (%make-specimen 'array (list storage nil shape))))))

(defun %cons-witnesses (conses)
  (flet ((distinct (types)
           (remove-duplicates (%witnesses types)
                              :test #'equal
                              :key (lambda (witness) (mapcar (lambda (type) (%verdict witness type)) types)))))
    (let ((rests (distinct (mapcar #'third conses))))
      (mapcan (lambda (first) (mapcar (lambda (rest) (%make-specimen 'cons (list first rest))) rests))
              (distinct (mapcar #'second conses))))))
