# CI's run on the real data sweeps one model of each family, to save time. Records, seeds and folds
# stay as they are, and so does every model that a headline figure comes from. None is from `tuned`.
algorithms: [trainlm, trainbr, trainscg, traingd]
kernels: [rbf]
cnn: false
hidden_units: [6]
slow_rivals: false
baselines: [boosted_trees]
training_budget: 64
