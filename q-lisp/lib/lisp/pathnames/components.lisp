;;; Pathnames, their components, and merging.
;;;
;;; The host of a physical pathname is :UNSPECIFIC, and that of a logical one is its name. In the
;;; string of a component * and ? are wildcards, and a backslash makes the next character plain.

(%defrecord pathname %pathname host device directory name type edition)

(%defrecord logical-pathname %logical-pathname)

(defvar *default-pathname-defaults* (%physical-pathname nil nil nil nil nil))

;;; On Unix the versions NIL and :NEWEST name one file, so EQUAL must not tell them apart. The edition
;;; of a physical pathname is therefore the list (NIL) for both, and for :NEWEST it is this very one.
(defvar %*newest* (list nil))

(defun %physical-pathname (device directory name type version)
  (%make-pathname :unspecific device directory name type
                  (case version ((nil) (list nil)) (:newest %*newest*) (t version))))

(defun %pathname-version (pathname)
  (let ((edition (%pathname-edition pathname)))
    (if (consp edition) (and (eq edition %*newest*) :newest) edition)))

(defun %new-pathname (host device directory name type version)
  (if (stringp host)
      (%new-logical-pathname host directory name type version)
      (%physical-pathname device directory name type version)))

(defun pathnamep (object)
  "Whether an object is a pathname."
  (%pathname-p object))

(defun pathname (designator)
  "The pathname that a string, a file stream or a pathname stands for."
  (cond ((%pathname-p designator) designator)
        ((stringp designator) (%parse-pathname designator *default-pathname-defaults*))
        (t (%stream-pathname designator))))

(defun %stream-pathname (stream)
  (let ((name (%stream-file stream)))
    (cond ((stringp name) (%native-pathname name))
          (name)
          (t (%type-error stream '(or pathname string file-stream))))))

(defun %in-case (component host case)
  "Turns a component from the case of its host to the one that is named, or back."
  (ecase case
    (:local component)
    (:common (if (stringp host) component (%other-case component)))))

(defun %other-case (component)
  (cond ((consp component) (mapcar #'%other-case component))
        ((not (stringp component)) component)
        ((notany #'lower-case-p component) (string-downcase component))
        ((notany #'upper-case-p component) (string-upcase component))
        (t component)))

(defun %component (reader designator case)
  (let ((pathname (pathname designator)))
    (%in-case (funcall reader pathname) (%pathname-host pathname) case)))

(defun pathname-host (pathname &key (case :local))
  "The name of a logical pathname's host, or :UNSPECIFIC."
  (%component #'%pathname-host pathname case))

(defun pathname-device (pathname &key (case :local))
  "The device of a pathname, which has no part in naming a file."
  (%component #'%pathname-device pathname case))

(defun pathname-directory (pathname &key (case :local))
  "The directory of a pathname: NIL, or a list that starts with :ABSOLUTE or :RELATIVE."
  (%component #'%pathname-directory pathname case))

(defun pathname-name (pathname &key (case :local))
  "The name of a pathname's file, without its type."
  (%component #'%pathname-name pathname case))

(defun pathname-type (pathname &key (case :local))
  "What follows the last dot in the name of a pathname's file."
  (%component #'%pathname-type pathname case))

(defun pathname-version (pathname)
  "The version of a pathname, which has no part in naming a file."
  (%pathname-version (pathname pathname)))

(defun %checked-word (word)
  (cond ((stringp word) (if (string= word "*") :wild (copy-seq word)))
        ((member word '(nil :wild :unspecific)) word)
        (t (%type-error word '(or string (member nil :wild :unspecific))))))

(defun %checked-level (level)
  (cond ((member level '(:wild :wild-inferiors :up :back)) level)
        ((not (stringp level))
         (%type-error level '(or string (member :wild :wild-inferiors :up :back))))
        (t (%parse-level (copy-seq level)))))

(defun %checked-directory (directory)
  (cond ((member directory '(nil :unspecific)) nil)
        ((eq directory :wild) (list :absolute :wild-inferiors))
        ((stringp directory) (list :absolute (%checked-level directory)))
        ((and (consp directory) (member (car directory) '(:absolute :relative)))
         (cons (car directory) (mapcar #'%checked-level (cdr directory))))
        (t (%type-error directory
                        '(or string (member nil :wild :unspecific) (cons (member :absolute :relative)))))))

(defun %checked-version (version)
  (if (or (member version '(nil :wild :newest :unspecific)) (and (integerp version) (>= version 0)))
      version
      (%type-error version '(or (integer 0) (member nil :wild :newest :unspecific)))))

(defun %checked-host (host)
  (if (or (member host '(nil :unspecific)) (equal host ""))
      :unspecific
      (car (%logical-host host))))

(defun make-pathname (&key (host nil has-host) (device nil has-device) (directory nil has-directory)
                        (name nil has-name) (type nil has-type) (version nil has-version)
                        defaults (case :local))
  "A pathname with the components that are given, and the others from the defaults."
  (let* ((defaults (and defaults (pathname defaults)))
         (host (if has-host
                   (%checked-host host)
                   (%pathname-host (or defaults (pathname *default-pathname-defaults*))))))
    (flet ((choose (is-given given reader)
             (cond (is-given (%in-case given host case))
                   (defaults (%inherited reader defaults host)))))
      (%new-pathname host
                     (choose has-device (%checked-word device) #'%pathname-device)
                     (choose has-directory (%checked-directory directory) #'%pathname-directory)
                     (choose has-name (%checked-word name) #'%pathname-name)
                     (choose has-type (%checked-word type) #'%pathname-type)
                     (choose has-version (%checked-version version) #'%pathname-version)))))

(defun %inherited (reader source host)
  "A component of a pathname, in the case that is usual on a host."
  (if (and (%logical-pathname-p source) (not (stringp host)))
      (%other-case (funcall reader source))
      (funcall reader source)))

(defun %merge-directories (directory default)
  (if (and (eq (car directory) :relative) default)
      (let ((levels (reverse default)))
        (dolist (level (cdr directory) (nreverse levels))
          (if (and (eq level :back) (or (stringp (car levels)) (eq (car levels) :wild)))
              (pop levels)
              (push level levels))))
      (or directory default)))

(defun merge-pathnames (pathname &optional (defaults *default-pathname-defaults*) (version :newest))
  "A pathname with what it lacks taken from the defaults."
  (let* ((defaults (pathname defaults))
         (own (if (stringp pathname) (%parse-pathname pathname defaults) (pathname pathname)))
         (directory (%pathname-directory own))
         (host (%pathname-host (if (or directory (%logical-pathname-p own)) own defaults))))
    (%new-pathname host
                   (or (%pathname-device own) (%pathname-device defaults))
                   (%merge-directories directory (%inherited #'%pathname-directory defaults host))
                   (or (%pathname-name own) (%inherited #'%pathname-name defaults host))
                   (or (%pathname-type own) (%inherited #'%pathname-type defaults host))
                   (or (%pathname-version own)
                       (and (not (%pathname-name own)) (%pathname-version defaults))
                       version))))
