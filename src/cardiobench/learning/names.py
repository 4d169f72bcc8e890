"""What can be swept, by name. Kept apart from the code, so that config is checked quickly."""

# Each algorithm is the generator of its name, in this module of `learning.trainers`.
ALGORITHMS = {
    "trainlm": ("marquardt", "Levenberg-Marquardt"),
    "trainbfg": ("quasi_newton", "BFGS quasi-Newton"),
    "traingda": ("descent", "Gradient descent with an adaptive rate"),
    "traingdx": ("descent", "Gradient descent with momentum and an adaptive rate"),
    "traingd": ("descent", "Gradient descent"),
    "trainrp": ("descent", "Resilient backpropagation"),
    "trainscg": ("conjugate", "Scaled conjugate gradient"),
    "traincgp": ("conjugate", "Conjugate gradient, Polak-Ribière"),
    "traincgf": ("conjugate", "Conjugate gradient, Fletcher-Reeves"),
    "traincgb": ("conjugate", "Conjugate gradient with Powell-Beale restarts"),
    "trainoss": ("quasi_newton", "One-step secant"),
    "trainbr": ("marquardt", "Bayesian regularisation"),
    "adam": ("keras_adam", "Adam, in Keras"),
}
KERNELS = {
    "linear": "Linear",
    "poly": "Cubic polynomial",
    "rbf": "Radial basis function",
    "sigmoid": "Sigmoid",
}
BASELINES = {"logistic": "Logistic regression", "boosted_trees": "Gradient-boosted trees"}
NEEDS_TENSORFLOW = ("adam", "cnn")
