;;; LOOP. It expands to nested LETs around one TAGBODY:
;;;
;;;   prologue  first steps  again  body  later steps  (go again)  %finish  epilogue
;;;
;;; A FOR clause gives two lists of forms: those that start its first turn, and those that start
;;; each later one. The variables below hold what has been gathered so far, last first.

(defvar %*clauses*)
(defvar %*block*)
(defvar %*layers*)
(defvar %*prologue*)
(defvar %*first-steps*)
(defvar %*later-steps*)
(defvar %*body*)
(defvar %*epilogue*)
(defvar %*result*)
(defvar %*accumulators*)

(defmacro loop (&rest clauses)
  "Repeats compound forms for ever, or iterates as its clauses say."
  (if (dolist (clause clauses) (when (atom clause) (return t)))
      (%loop clauses)
      (let ((again (%temporary)))
        `(block nil (tagbody ,again ,@clauses (go ,again))))))

(defmacro loop-finish ()
  "Ends the innermost LOOP normally, running its epilogue."
  '(go %finish))

(defun %loop (%*clauses*)
  (let* ((%*block* (and (%loop-accept :named) (%loop-form)))
         (%*layers* nil) (%*prologue* nil) (%*first-steps* nil) (%*later-steps* nil) (%*body* nil)
         (%*epilogue* nil) (%*result* nil) (%*accumulators* nil)
         (again (%temporary)))
    (do () ((null %*clauses*))
      (%loop-clause))
    (let ((code `(progn (tagbody ,@(reverse %*prologue*) ,@(reverse %*first-steps*)
                                 ,again ,@(reverse %*body*) ,@(reverse %*later-steps*) (go ,again)
                                 %finish ,@(reverse %*epilogue*))
                        ,%*result*)))
      (dolist (layer %*layers* `(block ,%*block* ,code))
        (when layer
          (setq code `(let ,(reverse layer) ,code)))))))

(defun %loop-word ()
  "Gives the next item as a keyword, if it is a symbol that could be one of LOOP's."
  (and %*clauses* (symbolp (car %*clauses*)) (find-symbol (symbol-name (car %*clauses*)) :keyword)))

(defun %loop-accept (&rest words)
  "If the next item is one of the words, takes it and gives it as a keyword."
  (let ((found (member (%loop-word) words)))
    (when found (pop %*clauses*))
    (car found)))

(defun %loop-expect (expected &rest words)
  (or (apply #'%loop-accept words) (%loop-fail expected)))

(defun %loop-fail (expected)
  (if %*clauses*
      (%syntax-error "LOOP expected ~a, but found ~s" expected (car %*clauses*))
      (%syntax-error "LOOP expected ~a at its end" expected)))

(defun %loop-form ()
  (if %*clauses* (pop %*clauses*) (%loop-fail "a form")))

(defun %loop-compound-forms ()
  (unless (consp (car %*clauses*))
    (%loop-fail "a compound form"))
  (do ((forms nil (cons (pop %*clauses*) forms)))
      ((atom (car %*clauses*)) `(progn ,@(nreverse forms)))))

(defun %loop-type ()
  (when (or (%loop-accept :of-type) (and %*clauses* (member (car %*clauses*) '(fixnum float t nil))))
    (%loop-form)))

(defun %loop-zero (type)
  "Gives the first value of a variable of a type."
  (case type
    ((nil t) nil)
    ((fixnum integer number real rational) 0)
    ((float single-float) 0f0)
    (double-float 0d0)
    (t (and (subtypep type 'number)
            (or (find-if (lambda (zero) (typep zero type)) '(0 0f0 0d0)) 0)))))

(defun %loop-bind (variable form)
  "Adds a binding to the innermost layer."
  (dolist (layer %*layers*)
    (when (assoc variable layer)
      (%syntax-error "LOOP binds ~s twice" variable)))
  (push (list variable form) (car %*layers*))
  variable)

(defun %loop-hold (form)
  (if (numberp form) form (%loop-bind (%temporary) form)))

(defun %loop-parts (pattern form)
  "Gives a (variable form) for each variable of a pattern."
  (cond ((null pattern) nil)
        ((atom pattern) (list (list pattern form)))
        (t (append (%loop-parts (car pattern) `(car ,form)) (%loop-parts (cdr pattern) `(cdr ,form))))))

(defun %loop-declare (pattern type)
  "Binds the variables of a pattern. The type is one for all of them, or a tree like the pattern."
  (cond ((consp pattern)
         (%loop-declare (car pattern) (if (consp type) (car type) type))
         (%loop-declare (cdr pattern) (if (consp type) (cdr type) type)))
        (pattern (%loop-bind pattern (and type (%loop-zero type))))))

(defun %loop-assign (pattern form)
  (if (and pattern (atom pattern))
      `(setq ,pattern ,form)
      (let ((whole (%temporary)))
        `(let ((,whole ,form))
           (setq ,@(apply #'append (%loop-parts pattern whole)))))))

(defun %loop-clause ()
  (let ((word (%loop-accept :with :for :as :initially :finally :repeat :while :until :always :never :thereis)))
    (case word
      ((nil) (push (%loop-action nil) %*body*))
      ((:for :as) (%loop-for))
      (:with (%loop-with))
      (:initially (push (%loop-compound-forms) %*prologue*))
      (:finally (push (%loop-compound-forms) %*epilogue*))
      (:repeat (%loop-repeat))
      (:while (push `(unless ,(%loop-form) (go %finish)) %*body*))
      (:until (push `(when ,(%loop-form) (go %finish)) %*body*))
      (t (push (%loop-verdict word (%loop-form)) %*body*)))))

(defun %loop-repeat ()
  (push nil %*layers*)
  (let* ((count (%loop-bind (%temporary) (%loop-form)))
         (test `(if (> ,count 0) (setq ,count (1- ,count)) (go %finish))))
    (push test %*first-steps*)
    (push test %*later-steps*)))

(defun %loop-with ()
  ;; The values that patterns take apart are bound in one layer, and their parts in the next.
  (push nil %*layers*)
  (do ((parts nil) (more t (%loop-accept :and)))
      ((not more)
       (push nil %*layers*)
       (dolist (part parts) (apply #'%loop-bind part)))
    (let* ((pattern (%loop-form)) (type (%loop-type)))
      (cond ((not (%loop-accept :=)) (%loop-declare pattern type))
            ((listp pattern)
             (setq parts (append parts (%loop-parts pattern (%loop-bind (%temporary) (%loop-form))))))
            (t (%loop-bind pattern (%loop-form)))))))
