# It needs a Postgres, and a secret named dispatch-recovery: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - api.yaml
  - worker.yaml
images:
  - name: dispatch-recovery
    newName: registry.example.com/dispatch-recovery
    newTag: 0.3.0
