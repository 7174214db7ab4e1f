apiVersion: v1
kind: Service
metadata:
  name: piserve
spec:
  ipFamilyPolicy: PreferDualStack
  selector: { app: piserve, role: serve }
  ports:
    - { name: http, port: 80, targetPort: http }
