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
(defvar %*it*)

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
         (%*epilogue* nil) (%*result* nil) (%*accumulators* nil) (%*it* nil)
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
  (and %*clauses* (symbolp (car %*clauses*)) (intern (symbol-name (car %*clauses*)) :keyword)))

(defun %loop-accept (&rest words)
  "If the next item is one of the words, takes it and gives it as a keyword."
  (let ((found (member (%loop-word) words)))
    (when found (pop %*clauses*))
    (car found)))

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
  (case type
    ((fixnum integer number real rational) 0)
    ((float short-float single-float) 0f0)
    ((double-float long-float) 0d0)))

(defun %loop-bind (variable form)
  "Adds a binding to the innermost layer."
  (push (list variable form) (car %*layers*))
  variable)

(defun %loop-hold (form)
  (if (numberp form) form (%loop-bind (%temporary) form)))

(defun %loop-parts (pattern form)
  "Gives a (variable form) for each variable of a pattern."
  (cond ((null pattern) nil)
        ((atom pattern) (list (list pattern form)))
        (t (append (%loop-parts (car pattern) `(car ,form)) (%loop-parts (cdr pattern) `(cdr ,form))))))

(defun %loop-declare (pattern)
  (dolist (part (%loop-parts pattern nil))
    (%loop-bind (car part) nil)))

(defun %loop-assign (pattern form)
  (if (and pattern (atom pattern))
      `(setq ,pattern ,form)
      (let ((whole (%temporary)))
        `(let ((,whole ,form))
           (setq ,@(apply #'append (%loop-parts pattern whole)))))))

(defun %loop-steps (first later)
  "After the body has begun, steps keep their place in it, and a flag tells the first turn."
  (cond (%*body*
         (let ((is-first (%loop-bind (%temporary) t)))
           (push `(if ,is-first (progn (setq ,is-first nil) ,@first) (progn ,@later)) %*body*)))
        (t (setq %*first-steps* (revappend first %*first-steps*)
                 %*later-steps* (revappend later %*later-steps*)))))

(defun %loop-clause ()
  (case (%loop-accept :with :for :as :initially :finally :repeat :while :until :always :never :thereis)
    (:with (%loop-with))
    ((:for :as) (%loop-for))
    (:initially (push (%loop-compound-forms) %*prologue*))
    (:finally (push (%loop-compound-forms) %*epilogue*))
    (:repeat (push nil %*layers*)
     (let* ((count (%loop-bind (%temporary) (%loop-form)))
            (test `(if (> ,count 0) (setq ,count (1- ,count)) (go %finish))))
       (push test %*first-steps*)
       (push test %*later-steps*)))
    (:while (push `(unless ,(%loop-form) (go %finish)) %*body*))
    (:until (push `(when ,(%loop-form) (go %finish)) %*body*))
    (:always (setq %*result* t) (push `(unless ,(%loop-form) (return-from ,%*block* nil)) %*body*))
    (:never (setq %*result* t) (push `(when ,(%loop-form) (return-from ,%*block* nil)) %*body*))
    (:thereis (push `(let ((%found ,(%loop-form))) (when %found (return-from ,%*block* %found))) %*body*))
    (t (push (%loop-action) %*body*))))

(defun %loop-with ()
  (push nil %*layers*)
  (do ((parts nil) (more t (%loop-accept :and)))
      ((not more) (push parts %*layers*))
    (let* ((pattern (%loop-form))
           (type (%loop-type))
           (form (if (%loop-accept :=) (%loop-form) (and (atom pattern) (%loop-zero type)))))
      (if (and pattern (atom pattern))
          (%loop-bind pattern form)
          (setq parts (append parts (%loop-parts pattern (%loop-bind (%temporary) form))))))))

(defun %loop-for ()
  ;; Each driver gives four lists: the forms that find its first values, those that assign them to
  ;; the user's variables, and the same for later turns. So clauses joined by AND step together.
  (push nil %*layers*)
  (do ((drivers nil) (more t (%loop-accept :and)))
      ((not more)
       (flet ((phase (index) (apply #'append (mapcar (lambda (driver) (nth index driver)) (reverse drivers)))))
         (%loop-steps (append (phase 0) (phase 1)) (append (phase 2) (phase 3)))))
    (let ((pattern (%loop-form)))
      (%loop-type)
      (push (case (%loop-accept :in :on := :across :being)
              (:in (%loop-over-list pattern (%loop-form) t))
              (:on (%loop-over-list pattern (%loop-form) nil))
              (:= (%loop-equals pattern))
              (:across (%loop-across pattern))
              (:being (%loop-being pattern))
              (t (%loop-counting (or pattern (%temporary)) drivers)))
            drivers))))

(defun %loop-driver (test advance assignments)
  (let ((stop `(when ,test (go %finish))))
    (list (list stop) assignments (list advance stop) assignments)))

(defun %loop-over-list (pattern list takes-elements)
  (let* ((tail (%loop-bind (%temporary) list))
         (next (if (%loop-accept :by) `(funcall ,(%loop-hold (%loop-form)) ,tail) `(cdr ,tail))))
    (%loop-declare pattern)
    (%loop-driver (if takes-elements `(null ,tail) `(atom ,tail))
                  `(setq ,tail ,next)
                  (list (%loop-assign pattern (if takes-elements `(car ,tail) tail))))))

(defun %loop-equals (pattern)
  (let* ((first (%loop-form))
         (later (if (%loop-accept :then) (%loop-form) first))
         (value (%loop-bind (%temporary) nil))
         (assignments (list (%loop-assign pattern value))))
    (%loop-declare pattern)
    (list `((setq ,value ,first)) assignments `((setq ,value ,later)) assignments)))

(defun %loop-across (pattern)
  (let ((vector (%loop-bind (%temporary) (%loop-form))) (index (%loop-bind (%temporary) 0)))
    (%loop-declare pattern)
    (%loop-driver `(>= ,index (length ,vector))
                  `(setq ,index (1+ ,index))
                  (list (%loop-assign pattern `(aref ,vector ,index))))))

(defun %loop-being (pattern)
  (unless (%loop-accept :each :the)
    (%loop-fail "EACH or THE"))
  (flet ((symbols (&rest statuses)
           (%loop-over-list pattern `(%symbols ,(if (%loop-accept :in :of) (%loop-form) '*package*) ,@statuses)
                            t)))
    (case (%loop-accept :hash-key :hash-keys :hash-value :hash-values :symbol :symbols
                        :present-symbol :present-symbols :external-symbol :external-symbols)
      ((:hash-key :hash-keys) (%loop-over-table pattern t))
      ((:hash-value :hash-values) (%loop-over-table pattern nil))
      ((:symbol :symbols) (symbols :internal :external :inherited))
      ((:present-symbol :present-symbols) (symbols :internal :external))
      ((:external-symbol :external-symbols) (symbols :external))
      (t (%loop-fail "HASH-KEYS, HASH-VALUES or a kind of SYMBOLS")))))

(defun %loop-over-table (pattern takes-keys)
  (unless (%loop-accept :in :of)
    (%loop-fail "IN or OF"))
  (let* ((table (%loop-bind (%temporary) (%loop-form)))
         (position (%loop-bind (%temporary) 0))
         (key (%loop-bind (%temporary) nil))
         (value (%loop-bind (%temporary) nil))
         (other (and (%loop-accept :using) (cadr (%loop-form))))
         (fetch `((unless (multiple-value-setq (,position ,key ,value) (%next-entry ,table ,position))
                    (go %finish))))
         (assignments (list (%loop-assign (if takes-keys pattern other) key)
                            (%loop-assign (if takes-keys other pattern) value))))
    (%loop-declare (cons pattern other))
    (list fetch assignments fetch assignments)))

(defun %loop-counting (variable earlier-drivers)
  (let ((step 1) start limit exclusive down)
    (unless (member (%loop-word) '(:from :upfrom :downfrom :to :upto :downto :below :above :by))
      (%loop-fail "IN, ON, =, ACROSS, BEING or a range"))
    (do ((word t)) ((null word))
      (setq word (%loop-accept :from :upfrom :downfrom :to :upto :downto :below :above :by))
      (when (member word '(:downfrom :downto :above)) (setq down t))
      (case word
        ((:from :upfrom :downfrom) (setq start (%loop-bind variable (%loop-form))))
        ((:to :upto :downto) (setq limit (%loop-hold (%loop-form))))
        ((:below :above) (setq limit (%loop-hold (%loop-form)) exclusive t))
        (:by (setq step (%loop-hold (%loop-form))))))
    (unless start
      (%loop-bind variable 0))
    (let ((advance `(setq ,variable (,(if down '- '+) ,variable ,step)))
          (stop (and limit
                     `((unless (,(if down (if exclusive '> '>=) (if exclusive '< '<=)) ,variable ,limit)
                         (go %finish))))))
      ;; The clauses that AND joins to this one must see the old value.
      (if (or earlier-drivers (eq (%loop-word) :and))
          (list stop nil nil (cons advance stop))
          (list stop nil (cons advance stop) nil)))))

(defun %loop-value ()
  "Gives the next form. In a conditional, IT stands for the value of the test."
  (cond ((and %*it* (%loop-accept :it)) (or (car %*it*) (setf (car %*it*) (%temporary))))
        (t (%loop-form))))

(defun %loop-action ()
  "Gives the form for a clause that may stand in a conditional."
  (case (%loop-accept :do :doing :return :if :when :unless :collect :collecting :append :appending
                      :nconc :nconcing :sum :summing :count :counting
                      :maximize :maximizing :minimize :minimizing)
    ((:do :doing) (%loop-compound-forms))
    (:return `(return-from ,%*block* ,(%loop-value)))
    ((:if :when) (%loop-conditional t))
    (:unless (%loop-conditional nil))
    ((:collect :collecting) (%loop-gather `(list ,(%loop-value)) t))
    ((:append :appending) (%loop-gather `(copy-list ,(%loop-value)) nil))
    ((:nconc :nconcing) (%loop-gather (%loop-value) nil))
    ((:sum :summing) (let* ((value (%loop-value)) (total (%loop-accumulator :total)))
                       `(setq ,total (+ ,total ,value))))
    ((:count :counting) (let* ((value (%loop-value)) (total (%loop-accumulator :total)))
                          `(when ,value (setq ,total (1+ ,total)))))
    ((:maximize :maximizing) (%loop-extreme '>))
    ((:minimize :minimizing) (%loop-extreme '<))
    (t (%loop-fail "a clause"))))

(defun %loop-branch ()
  (do ((actions nil (cons (%loop-action) actions)))
      ((and actions (not (%loop-accept :and))) `(progn ,@(nreverse actions)))))

(defun %loop-conditional (sense)
  (let* ((test (%loop-form))
         (%*it* (list nil))
         (then (%loop-branch))
         (else (and (%loop-accept :else) (%loop-branch)))
         (branches (if sense (list then else) (list else then)))
         (it (car %*it*)))
    (%loop-accept :end)
    (if it `(let ((,it ,test)) (if ,it ,@branches)) `(if ,test ,@branches))))

(defun %loop-accumulator (sort)
  "Gives the variable that INTO names or else the default one, and for a list, that of its last cons."
  (let* ((name (and (%loop-accept :into) (%loop-form)))
         (type (%loop-type))
         (known (assoc name %*accumulators*)))
    (unless known
      (push nil %*layers*)
      (setq known (list name sort
                        (%loop-bind (or name (setq %*result* (%temporary)))
                                    (and (eq sort :total) (or (%loop-zero type) 0)))
                        (and (eq sort :list) (%loop-bind (%temporary) nil))))
      (push known %*accumulators*))
    (unless (eq (second known) sort)
      (%syntax-error "LOOP cannot accumulate in different ways into ~:[its result~;~:*~s~]" name))
    (values (third known) (fourth known))))

(defun %loop-gather (form is-one-cons)
  (multiple-value-bind (head end) (%loop-accumulator :list)
    `(let ((%new ,form))
       (if ,end (rplacd ,end %new) (setq ,head %new))
       ,(if is-one-cons `(setq ,end %new) `(when (consp %new) (setq ,end (last %new)))))))

(defun %loop-extreme (exceeds)
  (let* ((value (%loop-value)) (best (%loop-accumulator :extreme)))
    `(let ((%new ,value))
       (when (or (null ,best) (,exceeds %new ,best))
         (setq ,best %new)))))
