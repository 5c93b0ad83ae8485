;;; Asking the user.

(defun %ask (yes no control arguments)
  (do () (nil)
    (format *query-io* "~&~:[~2*~;~? ~](~a or ~a) " control (or control "") arguments yes no)
    (finish-output *query-io*)
    (let ((answer (string-trim '(#\Space #\Tab #\Return) (read-line *query-io*))))
      (cond ((or (string-equal answer yes) (string-equal answer "yes")) (return t))
            ((or (string-equal answer no) (string-equal answer "no")) (return nil))))))

(defun y-or-n-p (&optional control &rest arguments)
  "Asks a question on *QUERY-IO* until the answer is y or n, and says whether it was y."
  (%ask "y" "n" control arguments))

(defun yes-or-no-p (&optional control &rest arguments)
  "Asks a question on *QUERY-IO* until the answer is yes or no, and says whether it was yes."
  (%ask "yes" "no" control arguments))
