using System.Linq.Expressions;
using System.Reflection;
using MongoDB.Driver.Linq;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Expressions;

/// <summary>
/// Follows forms through a call by its type parameters: whatever is a <c>TSource</c> has the form of the source's
/// items. That one rule serves every operator of LINQ and of the driver.
/// </summary>
internal sealed class GenericCall(MethodInfo method)
{
    private readonly MethodInfo _declared = method.IsGenericMethod ? method.GetGenericMethodDefinition() : method;
    private readonly Dictionary<Type, StoredForm> _forms = [];

    /// <summary>The form that an argument should have, where an earlier one has decided that.</summary>
    public StoredForm? Expected(int index) => _forms.GetValueOrDefault(Parameter(index));

    public void Take(int index, StoredForm argument) => Bind(Parameter(index), argument);

    public void TakeResultOfLambda(int index, StoredForm result) => Bind(Signature(index).ReturnType, result);

    public IEnumerable<StoredForm> ParametersOfLambda(int index, LambdaExpression lambda) =>
        Signature(index).GetParameters()
            .Zip(lambda.Parameters, (declared, actual) => Build(declared.ParameterType, actual.Type));

    public StoredForm Result() => Build(_declared.ReturnType, method.ReturnType);

    private static Type? ItemOf(Type type) =>
        type.IsArray ? type.GetElementType()
        : type.GetGenericArguments() is [var only] && Nullable.GetUnderlyingType(type) is null ? only
        : null;

    private Type Parameter(int index) => _declared.GetParameters()[index].ParameterType;

    private MethodInfo Signature(int index)
    {
        var type = Parameter(index);
        return (type.IsMadeFrom(typeof(Expression<>)) ? type.GetGenericArguments()[0] : type).GetMethod("Invoke")!;
    }

    private void Bind(Type declared, StoredForm form)
    {
        if (declared.IsGenericParameter)
        {
            _forms.TryAdd(declared, form);
        }
        else if (declared.ContainsGenericParameters && ItemOf(declared) is { } item)
        {
            Bind(item, form.Items);
        }
    }

    private StoredForm Build(Type declared, Type actual)
    {
        if (!declared.ContainsGenericParameters)
        {
            return StoredForm.Computed(actual);
        }

        if (declared.IsGenericParameter)
        {
            return _forms.GetValueOrDefault(declared, StoredForm.Unknown);
        }

        if (ItemOf(declared) is { } item)
        {
            var items = Build(item, CollectionFactory.ItemTypeOf(actual) ?? ItemOf(actual)!);
            return StoredForm.Sequence(actual, items) with { IsPipeline = declared.IsMadeFrom(typeof(IQueryable<>)) };
        }

        return declared.GetGenericArguments().Zip(actual.GetGenericArguments(), Build).ToList() switch
        {
            [var key, var items] when declared.IsMadeFrom(typeof(IGrouping<,>)) => StoredForm.Group(actual, key, items),
            [var local, var found] when declared.IsMadeFrom(typeof(LookupResult<,>)) => StoredForm.Unknown with
            {
                Members = new Dictionary<string, StoredForm>
                {
                    [nameof(LookupResult<,>.Local)] = local,
                    [nameof(LookupResult<,>.Results)] =
                        StoredForm.Sequence(actual.GetProperty(nameof(LookupResult<,>.Results))!.PropertyType, found),
                },
            },
            _ => StoredForm.Unknown,
        };
    }
}
