;;; Logical blocks.

(defmacro pprint-logical-block ((variable list &key (prefix "" has-prefix)
                                                    (per-line-prefix nil is-per-line) (suffix ""))
                                &body body)
  "Runs the body with a stream variable bound to a pretty stream, as a block that writes a list."
  (when (and has-prefix is-per-line)
    (%syntax-error "a logical block cannot have both :PREFIX and :PER-LINE-PREFIX"))
  (let ((variable (case variable ((nil) '*standard-output*) ((t) '*terminal-io*) (t variable))))
    (multiple-value-bind (declarations forms) (%split-body body)
      (%with-temporaries (stream rest count name)
        `(%call-with-block
          ,variable ,list ,(if is-per-line per-line-prefix prefix) ,is-per-line ,suffix
          (lambda (,stream ,rest &aux (,variable ,stream) (,count -1))
            ,@declarations
            (block ,name
              (macrolet ((pprint-pop ()
                           '(if (%may-pop ,stream ,rest (incf ,count)) (pop ,rest) (return-from ,name)))
                         (pprint-exit-if-list-exhausted ()
                           '(unless ,rest (return-from ,name))))
                ,@forms))))))))

(defmacro pprint-pop ()
  "Gives the next element of a logical block's list, or ends the block as the printer's limits ask."
  (%syntax-error "PPRINT-POP may stand only inside PPRINT-LOGICAL-BLOCK"))

(defmacro pprint-exit-if-list-exhausted ()
  "Ends a logical block if its list has no more elements."
  (%syntax-error "PPRINT-EXIT-IF-LIST-EXHAUSTED may stand only inside PPRINT-LOGICAL-BLOCK"))

(defun %call-with-block (stream list prefix is-per-line suffix body)
  (unless (and (stringp prefix) (stringp suffix))
    (%type-error (if (stringp prefix) suffix prefix) 'string))
  (flet ((run (stream)
           (%run-block stream list prefix is-per-line suffix body)))
    (cond ((not (listp list)) (write list :stream stream))
          ((and *print-circle* (not (and %*sharing* (eq list %*labelled*))))
           (%call-with-label list stream #'run))
          (t (run stream))))
  nil)

(defun %run-block (stream list prefix is-per-line suffix body)
  (let ((pretty (%new-pretty-stream stream)))
    (cond ((%reaches-limit %*print-depth* *print-level*) (write-char #\# stream))
          (pretty (unwind-protect (%run-block pretty list prefix is-per-line suffix body)
                    (%lay-out pretty stream)))
          (t (%begin-block stream prefix is-per-line suffix)
             (let ((%*print-depth* (1+ %*print-depth*)) (%*labelled* nil))
               (funcall body (%output-stream stream) list))
             (%end-block stream suffix)))))

(defun %output-stream (designator)
  (case designator ((nil) *standard-output*) ((t) *terminal-io*) (t designator)))

(defun %reaches-limit (count limit)
  (and limit (not *print-readably*) (>= count limit)))

(defun %may-pop (stream rest count)
  "Tells whether a block may take another element. If not, it writes what stands for the rest."
  (flet ((write-tail ()
           (write-string ". " stream)
           (write rest :stream stream)
           nil))
    (cond ((not (listp rest)) (write-tail))
          ((%reaches-limit count *print-length*) (write-string "..." stream) nil)
          ((%has-spent-lines stream) nil)
          ((and *print-circle* %*sharing* rest (plusp count) (%is-shared-tail rest stream)) (write-tail))
          (t t))))

(defun %write-list (stream list has-parentheses kind tab)
  (pprint-logical-block (stream list :prefix (if has-parentheses "(" "")
                                     :suffix (if has-parentheses ")" ""))
    (pprint-exit-if-list-exhausted)
    (do () (nil)
      (%write-object (pprint-pop) stream)
      (pprint-exit-if-list-exhausted)
      (write-char #\Space stream)
      (when tab
        (pprint-tab :section-relative 0 tab stream))
      (pprint-newline kind stream))))

(defun pprint-fill (stream list &optional (has-parentheses t) ignored)
  "Writes a list with as many elements on each line as fit."
  (declare (ignore ignored))
  (%write-list stream list has-parentheses :fill nil))

(defun pprint-linear (stream list &optional (has-parentheses t) ignored)
  "Writes a list on one line, or else with each element on its own."
  (declare (ignore ignored))
  (%write-list stream list has-parentheses :linear nil))

(defun pprint-tabular (stream list &optional (has-parentheses t) ignored width)
  "Writes a list in columns of a width, which is 16 unless it is given."
  (declare (ignore ignored))
  (%write-list stream list has-parentheses :fill (or width 16)))
