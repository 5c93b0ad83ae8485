;;; Logical pathnames, and the hosts that translate them.

(defvar %*logical-hosts* '()
  "For each host, a list of its name and its translations.")

(defun %find-host (name)
  (assoc name %*logical-hosts* :test #'string-equal))

(defun %logical-host (name)
  (or (and (stringp name) (%find-host name))
      (%simple-error 'type-error
                     (list :datum name :expected-type `(member ,@(mapcar #'car %*logical-hosts*)))
                     "~s is not the name of a logical host" name)))

(defun %named-host (string)
  (let ((colon (position #\: string)))
    (and colon (car (%find-host (subseq string 0 colon))))))

(defun %logical-character-p (character)
  (or (and (standard-char-p character) (alphanumericp character)) (char= character #\-)))

(defun %logical-syntax-p (character)
  (or (%logical-character-p character) (find character "*:;.")))

(defun %logical-word-p (word)
  (and (string/= word "")
       (every (lambda (character) (or (%logical-character-p character) (char= character #\*))) word)
       (not (search "**" word))))

(defun %not-logical (string)
  (%simple-error 'parse-error '() "~s is not a logical namestring" string))

(defun %new-logical-pathname (host directory name type version)
  (labels ((upcase (component)
             (cond ((consp component) (mapcar #'upcase component))
                   ((stringp component) (string-upcase component))
                   ((eq component :unspecific) nil)
                   (t component))))
    (%make-logical-pathname host :unspecific (upcase directory) (upcase name) (upcase type)
                            (upcase version))))

(defun %parse-version (word)
  (cond ((string= word "*") :wild)
        ((string-equal word "NEWEST") :newest)
        ((every #'digit-char-p word) (let ((number (parse-integer word))) (and (> number 0) number)))))

(defun %parse-logical (string host)
  "The pathname for a logical namestring, or NIL if it is malformed."
  (let* ((has-host (%named-host string))
         (parts (%split-at #\; (if has-host (subseq string (1+ (length host))) string)))
         (is-relative (and (cdr parts) (string= (car parts) "")))
         (levels (butlast (if is-relative (cdr parts) parts)))
         (words (%split-at #\. (car (last parts)))))
    (destructuring-bind (name &optional type version &rest extra) words
      (and (every (lambda (level) (or (string= level "**") (%logical-word-p level))) levels)
           (every #'%logical-word-p (if (string= name "") (cdr words) words))
           (null extra)
           (or (null version) (%parse-version version))
           (%new-logical-pathname host
                                  (and (or has-host (cdr parts))
                                       (cons (if is-relative :relative :absolute)
                                             (mapcar #'%parse-level levels)))
                                  (and (string/= name "") (%parse-word name))
                                  (and type (%parse-word type))
                                  (and version (%parse-version version)))))))

(defun logical-pathname (designator)
  "The logical pathname that a string with a host, a stream or a logical pathname stands for."
  (let ((pathname (if (stringp designator)
                      (let ((host (%named-host designator)))
                        (and host (%parse-logical designator host)))
                      (pathname designator))))
    (if (%logical-pathname-p pathname)
        pathname
        (%type-error designator 'logical-pathname))))

(defun logical-pathname-translations (host)
  "The translations of a logical host: lists of a wildcard, and what it is translated to."
  (cdr (%logical-host host)))

(defun %set-logical-pathname-translations (host translations)
  (unless (and (stringp host) (string/= host "") (every #'%logical-character-p host))
    (%type-error host '(and string (satisfies %find-host))))
  (let ((entry (or (%find-host host) (list (string-upcase host)))))
    (let ((%*logical-hosts* (cons entry %*logical-hosts*)))
      (setf (cdr entry) (mapcar (lambda (rule) (%parse-translation rule (car entry))) translations)))
    (pushnew entry %*logical-hosts*)
    translations))

(defun %parse-translation (rule host)
  (destructuring-bind (from to &rest others) rule
    (list* (parse-namestring from host) (%parse-translation-target to) others)))

(defun %parse-translation-target (target)
  (if (stringp target) (%parse-pathname target nil) (pathname target)))

(defun load-logical-pathname-translations (host)
  "Gives NIL if a logical host is defined, or else reads its translations from host.translations."
  (unless (%find-host host)
    (with-open-file (stream (make-pathname :name (string-downcase host) :type "translations"))
      (setf (logical-pathname-translations host) (read stream)))
    t))

(defun translate-logical-pathname (pathname &key)
  "The physical pathname that a pathname stands for."
  (let ((pathname (pathname pathname)))
    (dotimes (turn 100 (%file-error pathname "the translations of ~a do not end"))
      (unless (%logical-pathname-p pathname)
        (return pathname))
      (let ((rule (or (assoc pathname (cdr (%logical-host (%pathname-host pathname)))
                             :test #'pathname-match-p)
                      (%file-error pathname "there is no translation for ~a"))))
        (setq pathname (translate-pathname pathname (car rule) (cadr rule)))))))
